"""The problem in whole numbers, the one step that times a job, and the plans made with it."""
