"""Programs in C, C++ and Fortran, built against what scripts/install-native put in $LOOPCORE_PREFIX."""

import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
STRICT = ["-O1", "-Wall", "-Wextra", "-Werror"]
COMPILERS = {
    "c": ["cc", "-std=c11", "-Wpedantic", *STRICT],
    "c++": ["c++", "-std=c++11", "-Wpedantic", *STRICT, "-x", "c++"],
    "fortran": [
        "gfortran",
        "-Wno-compare-reals",
        "-Wno-function-elimination",
        "-frecursive",
        "-fcheck=bounds",
        *STRICT,
    ],
}


@pytest.fixture(scope="session")
def prefix():
    if "LOOPCORE_PREFIX" not in os.environ:
        pytest.skip("set LOOPCORE_PREFIX to the folder given to scripts/install-native")
    return Path(os.environ["LOOPCORE_PREFIX"]).resolve()


@pytest.fixture(params=["shared", "static"])
def linkage(request):
    return request.param


@pytest.fixture(scope="session")
def build(prefix, tmp_path_factory):
    """Builds a program once, and returns a function that runs it in an empty folder."""
    objects, programs = {}, {}

    def build(source, language, libraries, linkage="shared", flags=()):
        compiler, key = [*COMPILERS[language], *flags], (source, language, tuple(flags))
        if key not in objects:
            folder = tmp_path_factory.mktemp("build")
            command = [*compiler, f"-I{prefix}/include", "-c", HERE / source, "-o", "program.o"]
            subprocess.run(command, cwd=folder, check=True)
            objects[key] = folder / "program.o"
        if (key, linkage) not in programs:
            programs[key, linkage] = objects[key].with_name(linkage)
            names = [f"-l{name}" for name in libraries.split()]
            link = [f"-Wl,-rpath,{prefix}/lib", *names]
            if linkage == "static":
                link = ["-Wl,-Bstatic", *names, "-Wl,-Bdynamic"]
            command = [compiler[0], *flags, objects[key], f"-L{prefix}/lib", *link, "-lm"]
            subprocess.run([*command, "-o", programs[key, linkage]], check=True)

        def run(*arguments, status=0, **environment):
            """The time limit only turns a hang into a failure."""
            folder = tmp_path_factory.mktemp("run")
            done = subprocess.run(
                [programs[key, linkage], *arguments],
                cwd=folder,
                env=os.environ | environment,
                capture_output=True,
                text=True,
                timeout=120,
                check=False,
            )
            assert done.returncode == status, done.stdout[-2000:] + done.stderr
            done.files = {
                str(p.relative_to(folder)): p.is_file() and p.read_text() for p in folder.rglob("*")
            }
            return done

        return run

    return build
