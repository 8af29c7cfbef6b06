"""The dashboard: `streamlit run app.py`."""

from bpso.dashboard.shell import navigate

navigate()
