"""Usage: wheel_notices.py FOLDER
Adds the notices of every library that an unpacked wheel carries, from the packages that it came in.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

COMMON = Path("/usr/share/common-licenses")
CONDA = os.environ.get("CSYM_CONDA_PREFIX")


def ask(*words: str) -> list[str]:
    return subprocess.run(words, capture_output=True, text=True).stdout.splitlines()


def original_of(carried: Path) -> Path:
    """auditwheel has put a checksum into the name of the file that it copied."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", carried.name)
    if CONDA:
        return Path(CONDA, "lib", name)
    known = (Path(line.split("=> ")[-1]).resolve() for line in ask("/sbin/ldconfig", "-p"))
    return next((path for path in known if path.name == name), carried)


def notices_of(library: Path) -> tuple[str, list[Path]]:
    """Its package, and the files with that package's terms."""
    if CONDA and library.is_relative_to(CONDA):
        for record in Path(CONDA, "conda-meta").glob("*.json"):
            facts = json.loads(record.read_text())
            if f"lib/{library.name}" in facts["files"]:
                terms = Path(facts["extracted_package_dir"], "info", "licenses").rglob("*")
                shipped = (Path(CONDA, name) for name in facts["files"] if "licenses/" in name)
                # GCC's packages have only its exception, which is to the GPL.
                base = [COMMON / "GPL-3"] if "GPL-3" in facts["license"] else []
                return facts["name"], [file for file in (*terms, *shipped, *base) if file.is_file()]
    owners = ask("dpkg-query", "-S", "*" + str(library).removeprefix("/usr"))
    package = owners[0].split(":")[0] if owners else ""
    notice = Path("/usr/share/doc") / package / "copyright"
    if not notice.is_file():
        return package, []
    cited = re.findall(rf"{COMMON}/([\w.+-]*\w)", notice.read_text(errors="replace"))
    return package, [notice, *(COMMON / name for name in cited if (COMMON / name).is_file())]


def main(wheel: Path) -> None:
    listed, folder = wheel / "csym" / "archives.txt", wheel / "csym" / "licenses"
    archives = [Path(line).resolve() for line in listed.read_text().split()]
    listed.unlink()
    index = []
    for library in [*archives, *map(original_of, sorted(wheel.glob("csym.libs/*")))]:
        package, files = notices_of(library)
        if not files:
            sys.exit(f"wheel_notices.py: found no notice for {library}")
        (folder / package).mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / package / file.name)
        index.append(f"{library.name}: {package}\n")
    (folder / "index.txt").write_text("".join(index))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
