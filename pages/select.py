"""Feature selection: from a table to the columns that matter."""

from bpso.dashboard.shell import page
from bpso.dashboard.widgets.messages import heading
from bpso.problems.features import require_extra

with page():
    heading("Select features", "Find the columns of a table that predict a target, and see whether they hold up.")
    require_extra()
    from bpso.dashboard.views.select.selection import select_page

    select_page()
