"""May this building connect its sprinklers?"""

from .study import connection

__all__ = ["connection"]
