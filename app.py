"""The dashboard: `streamlit run app.py`."""

from bpso._dashboard.shell import navigate

navigate()
