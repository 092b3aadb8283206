"""LibreOffice Calc as an independent spreadsheet engine for tests."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import pytest

_SOFFICE = shutil.which("soffice") or shutil.which("libreoffice")

needs_calc = pytest.mark.skipif(
    _SOFFICE is None and not os.environ.get("CI"), reason="LibreOffice (soffice) is not installed"
)

# Without this Calc keeps a file's stored values, and a comparison with them proves nothing.
ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop>
<prop oor:name="ODFRecalcMode" oor:op="fuse"><value>0</value></prop>
</item>
</oor:items>
"""


def calc_convert(paths: Iterable[Path], out_dir: Path, to: str = "xlsx") -> list[Path]:
    """Open each file in a fresh Calc with no add-in, recalculate it fully, and save it in `out_dir`."""
    assert _SOFFICE, "LibreOffice (soffice) is not installed"
    sources = [Path(path).resolve() for path in paths]
    results = [Path(out_dir).resolve() / f"{path.stem}.{to.partition(':')[0]}" for path in sources]
    assert len({*sources, *results}) == 2 * len(sources), "the results would overwrite other files"
    for result in results:
        result.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory(prefix="calc-") as profile:
        settings = Path(profile, "user", "registrymodifications.xcu")
        settings.parent.mkdir()
        settings.write_text(ALWAYS_RECALCULATE, encoding="utf-8")
        command = [_SOFFICE, f"-env:UserInstallation={Path(profile).as_uri()}", "--headless", "--norestore"]
        command += ["--convert-to", to, "--outdir", str(Path(out_dir).resolve()), *map(str, sources)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
    missing = [result.name for result in results if not result.exists()]
    assert not missing, f"Calc did not write {missing}: {done.stdout}{done.stderr}"
    return results
