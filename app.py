"""The dashboard: ``streamlit run app.py``."""

from railcharge.ui.shell import navigation

navigation().run()
