"""Race schedules on one instance, live."""

from bpso.dashboard.shell import page
from bpso.dashboard.views import explore_actions
from bpso.dashboard.views.explore_controls import race_controls
from bpso.dashboard.views.race import show_race
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.messages import heading

with page():
    heading(
        "Explore", "In binary PSO a low inertia weight w explores and a high one exploits. Race the schedules and see."
    )
    controls = Controls("explore")
    plan = race_controls(controls)
    kept, view = explore_actions.toolbar(controls, plan)
    controls.publish()
    if kept:
        show_race(kept, view)
    else:
        explore_actions.welcome(plan)
