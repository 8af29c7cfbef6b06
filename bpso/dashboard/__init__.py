"""The dashboard: `server` holds jobs and visitors, `widgets` the shared parts, and `views` the parts of pages."""
