import subprocess
import sys
import zipfile

import pytest

from tests.support.data import ROOT

pytestmark = pytest.mark.slow


def test_the_wheel_runs_outside_the_checkout_with_its_themes_and_data(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    code = (
        "import pathlib, satconsole;"
        "from satconsole.tui.drawing import earth, theme;"
        "satconsole.main(['--demo', 'list', 'ISS']);"
        "print(satconsole.__file__, len(earth.coastlines()[0]) > 1000,"
        "*theme.theme_files(pathlib.Path('none')).values())"
    )
    out = subprocess.check_output([sys.executable, "-c", code], cwd=site, text=True)
    assert "25544  ISS" in out and f"{site}/satconsole/__init__.py True" in out
    assert all(
        f"{site}/satconsole_themes/{theme.name}" in out for theme in (ROOT / "themes").iterdir()
    )
