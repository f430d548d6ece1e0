"""Fill in the C functions that NumPy calls on import and Wine only has stubs for."""

from pathlib import Path

import pefile

#: The chroot's own copy. Nothing outside the chroot is changed.
LIBRARY = Path("/usr/lib/x86_64-linux-gnu/wine/x86_64-windows/ucrtbase.dll")
# Windows passes a complex float in RCX, and a complex double by a pointer in RCX. The answer goes in XMM0.
MACHINE_CODE = {
    b"crealf": "660f6ec1 c3",  # movd xmm0, ecx; ret
    b"cimagf": "48c1e920 660f6ec1 c3",  # shr rcx, 32; movd xmm0, ecx; ret
    **dict.fromkeys((b"creal", b"creall"), "f20f1001 c3"),  # movsd xmm0, [rcx]; ret
    **dict.fromkeys((b"cimag", b"cimagl"), "f20f104108 c3"),  # movsd xmm0, [rcx + 8]; ret
}
STUB_START = bytes.fromhex("4883ec28 488d0d")


def fill_in_stubs():
    content = bytearray(LIBRARY.read_bytes())
    library = pefile.PE(data=bytes(content), fast_load=True)
    library.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_EXPORT"]])
    for symbol in library.DIRECTORY_ENTRY_EXPORT.symbols:
        start = library.get_offset_from_rva(symbol.address)
        if symbol.name in MACHINE_CODE and content.startswith(STUB_START, start):
            code = bytes.fromhex(MACHINE_CODE[symbol.name])
            content[start : start + len(code)] = code
    LIBRARY.write_bytes(content)
