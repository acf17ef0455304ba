"""A vehicle file as a model in three dimensions. `python -m wakeline_gazebo.model` writes them."""
