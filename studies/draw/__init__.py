"""What happens if we draw here?"""

from .study import draw

__all__ = ["draw"]
