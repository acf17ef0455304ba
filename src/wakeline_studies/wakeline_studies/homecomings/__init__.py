"""Missions that run until the battery turns the boat round: does it get home?"""
