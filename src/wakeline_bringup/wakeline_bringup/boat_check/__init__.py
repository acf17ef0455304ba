"""`wakeline ctl check`: is the boat ready? It only listens, with Wakeline's nodes or without."""
