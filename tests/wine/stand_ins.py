"""What Windows has and Wine 8 lacks, linked from a few lines so that no binary is kept."""

import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

WINE_LIBRARIES = Path("/usr/lib/x86_64-linux-gnu/wine/x86_64-windows")
ZLIB = Path("/usr/x86_64-w64-mingw32/lib/zlib1.dll")
# The parts of a complex number, which numpy 2 asks the C library for. Windows passes a pair of
# floats in rcx, and a pair of doubles by its address.
COMPLEX_PARTS = {
    "crealf": "movd %ecx, %xmm0",
    "cimagf": "shr $32, %rcx; movd %ecx, %xmm0",
    "creal": "movsd (%rcx), %xmm0",
    "cimag": "movsd 8(%rcx), %xmm0",
    "creall": "movsd (%rcx), %xmm0",
    "cimagl": "movsd 8(%rcx), %xmm0",
}
MATH, OWN_MATH = "api-ms-win-crt-math-l1-1-0.dll", "math-with-complex-parts.dll"


def link(library, code, forwards):
    """A DLL with these functions in assembly, and these that another DLL has."""
    exports = [*code, *(f'"{name}" = "{target}"' for name, target in forwards.items())]
    functions = (f".globl {name}\n{name}: {body}; ret\n" for name, body in code.items())
    with TemporaryDirectory() as scratch:
        Path(scratch, "all.def").write_text("\n".join(["EXPORTS", *exports, ""]))
        Path(scratch, "all.s").write_text("".join(functions))
        for command in (
            ["as", "all.s", "-o", "all.o"],
            ["objcopy", "-O", "pe-x86-64", "all.o"],
            ["ld", "-m", "i386pep", "--shared", "-e", "0", "all.o", "all.def", "-o", library],
        ):
            subprocess.run(command, cwd=scratch, check=True)


def exports_of(library):
    listing = subprocess.check_output(["objdump", "-p", library], text=True)
    return re.findall(r"^\t\[ *\d+\] (\w+)$", listing, re.M)


def add_to_windows(system32):
    shutil.copy(ZLIB, system32)
    link(system32 / "bcryptprimitives.dll", {}, {"ProcessPrng": "advapi32.SystemFunction036"})
    rest = set(exports_of(WINE_LIBRARIES / "ucrtbase.dll")) - COMPLEX_PARTS.keys()
    link(system32 / OWN_MATH, COMPLEX_PARTS, {name: f"ucrtbase.{name}" for name in sorted(rest)})


def redirect_numpy(site_packages):
    """Wine lets no file stand in for the mathematics library, so numpy is given another's name."""
    old, new = MATH.encode(), OWN_MATH.encode().ljust(len(MATH), b"\0")
    for module in site_packages.glob("numpy/**/*.pyd"):
        module.write_bytes(module.read_bytes().replace(old, new))
