"""What outlives a script run: jobs, visitors and their queue. Nothing here imports Streamlit."""
