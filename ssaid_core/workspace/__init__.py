"""What the dashboard keeps between visits: data sets, runs and jobs."""
