"""The one way to run something in another process, the referee, and pools of workers."""
