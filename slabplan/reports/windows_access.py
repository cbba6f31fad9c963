"""Carries a file's permissions over to its successor on Windows, where they are a list that `chmod` does not reach."""

import ctypes
import sys
from pathlib import Path

_A_FILE, _ACCESS_LIST = 1, 4
_INHERITING, _NOT_INHERITING = 0x2000_0000, 0x8000_0000
_IS_PROTECTED = 0x1000


def access_of(path: Path) -> bytes | None:
    """None on other systems, and where there is no such file or its drive keeps no permissions."""
    if sys.platform == "win32":
        read, size = ctypes.WinDLL("advapi32").GetFileSecurityW, ctypes.c_ulong()
        read(str(path), _ACCESS_LIST, None, 0, ctypes.byref(size))
        descriptor = ctypes.create_string_buffer(size.value)
        if size.value and read(str(path), _ACCESS_LIST, descriptor, size, ctypes.byref(size)):
            return descriptor.raw
    return None


def give_access(path: Path, access: bytes | None) -> None:
    """If Windows refuses, the file stays with the permissions of its folder."""
    if sys.platform == "win32" and access:
        windows, descriptor = ctypes.WinDLL("advapi32"), ctypes.create_string_buffer(access)
        entries, control, unused = ctypes.c_void_p(), ctypes.c_ushort(), ctypes.byref(ctypes.c_ulong())
        windows.GetSecurityDescriptorDacl(descriptor, unused, ctypes.byref(entries), unused)
        windows.GetSecurityDescriptorControl(descriptor, ctypes.byref(control), unused)
        parts = ctypes.c_ulong(_ACCESS_LIST | (_NOT_INHERITING if control.value & _IS_PROTECTED else _INHERITING))
        if entries:  # no list at all would let everyone in
            windows.SetNamedSecurityInfoW(str(path), _A_FILE, parts, None, None, entries, None)
