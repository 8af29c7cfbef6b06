"""The paper's experiments, with a computed verdict on each claim."""

from bpso.dashboard.shell import page
from bpso.dashboard.views import paper
from bpso.paper.report import CITATION

with page("Check the paper", f"Run its experiments again, and see which claims hold. {CITATION}", has_sidebar=False):
    store = paper.paper_store()
    paper.toolbar(store)
    paper.show_paper(store)
