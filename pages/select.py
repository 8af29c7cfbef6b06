"""Feature selection: from a table to the columns that matter."""

from bpso.dashboard.shell import page
from bpso.problems.features import require_extra

with page("Select features", "Find the columns of a table that predict a target, and see whether they hold up."):
    require_extra()
    from bpso.dashboard.views.select.selection import select_page

    select_page()
