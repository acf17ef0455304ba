"""Tracking other vessels, and finding ways round them. Internal. `behaviours/avoid.py` uses it."""
