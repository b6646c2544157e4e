"""Placing the setups, cleans and teardowns that a plan with its jobs' times leaves open."""
