"""Finding routes: the chart, the shortest way by sea, and the router that improves on it."""
