"""setuptools' commands, extended to ship the compiled code. pyproject.toml names them."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

# Kept in step with LEVELS of `shipped`, which cannot be imported before the package is laid out.
MACHINES = ("x86_64", "aarch64")
SHIPS_CODE = sys.platform == "linux" and platform.machine() in MACHINES and sys.maxsize > 2**32


class BuildWithCode(build_py):
    def run(self) -> None:
        # An editable install needs the installed layout too, for as long as it compiles.
        editable = self.editable_mode
        package = Path(self.build_lib, "mwis").resolve()
        shutil.rmtree(package, ignore_errors=True)  # what an older checkout has left
        vars(self)["editable_mode"] = False
        super().run()
        vars(self)["editable_mode"] = editable
        with TemporaryDirectory() as cache:
            builder = [sys.executable, "-B", "-m", "mwis.jit.building"]
            environment = {"MWIS_CACHE_DIR": cache} | os.environ
            if subprocess.run(builder, cwd=package.parent, env=environment).returncode:
                self.warn("no code could be compiled ahead, so the first run will compile it")
        for file in package.glob("jit/libentries.*") if editable else ():
            (Path("mwis/jit") / file.name).unlink(missing_ok=True)  # a process may have it mapped
            shutil.copy(file, "mwis/jit")


class PlatformWheel(bdist_wheel):
    """The library uses no part of Python and no new part of libc, so it fits any version."""

    def finalize_options(self) -> None:
        if SHIPS_CODE:
            self.distribution.has_ext_modules = lambda: True  # type: ignore[method-assign]
        super().finalize_options()

    def get_tag(self) -> tuple[str, str, str]:
        system = super().get_tag()[2]
        if platform.libc_ver()[0] == "glibc":
            system = system.replace("linux_", "manylinux_2_17_")
        return "py3", "none", system
