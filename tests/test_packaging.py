import shutil
import subprocess
import sys
import zipfile

from known import ROOT

FOLDERS = {
    "app": "adaptgap",
    **{name: f"adaptgap/{name}" for name in ("runtime", "theory", "instances", "checkers")},
}


def test_the_wheel_holds_every_file_under_one_name_and_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    expected = {
        f"{target}/{path.relative_to(source / folder).as_posix()}"
        for folder, target in FOLDERS.items()
        for path in (source / folder).rglob("*.*")
    }
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(site)
    # Without `site`, no editable install can stand in for the wheel.
    script = f"import sys; sys.path += {sys.path[1:]!r}\n"
    script += "import adaptgap.cli.main as m; print(m.__file__); m.main()"
    arguments = ["solve", "example-4.1:n=9", "--rounds", "1"]
    out = subprocess.check_output([sys.executable, "-S", "-c", script, *arguments], cwd=site, text=True)
    assert str(site) in out
    assert "OPT = 2\nOPT_1 = 6" in out
