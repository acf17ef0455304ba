"""What both Gazebos share: the worlds, the lock-step, the processes and the plugin's physics."""
