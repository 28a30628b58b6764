"""The files that a release's rates go out in. A new layout is one file and one line here."""

from termfit.reports.publication.layouts.boe import BOE
from termfit.reports.publication.layouts.bundesbank import BUNDESBANK
from termfit.reports.publication.layouts.ecb import ECB
from termfit.reports.publication.layouts.fed import FED
from termfit.reports.publication.layouts.tidy import TIDY

LAYOUTS = {"boe": BOE, "bundesbank": BUNDESBANK, "ecb": ECB, "fed": FED, "tidy": TIDY}
