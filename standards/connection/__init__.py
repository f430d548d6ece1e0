"""May this building connect its sprinklers?"""
