import pytest

from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_railml


@pytest.fixture
def imported(tmp_path):
    """Imports railML text, and gives the railway with the findings."""

    def run(text, **options):
        path = tmp_path / "site.railml"
        path.write_text(text, encoding="utf-8")
        findings = Findings(path)
        return import_railml(findings, **options), findings

    return run
