"""railML 2.x and 3.x."""

from cpsched.parsers.findings import Findings
from cpsched.parsers.text import StrPath
from cpsched.railway import Railway


def read_railml(path: StrPath) -> Railway:
    """The railway in a railML file, with a warning for all that was assumed or ignored."""
    from cpsched.parsers.importing import import_railml

    findings = Findings(path)
    railway = import_railml(findings)
    findings.warn()
    return railway
