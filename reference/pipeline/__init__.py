"""What happens to a vertex and a primitive, one module a stage.

In the specification's order: ``assembly`` (2.6), ``transform`` (2.11), ``texgen`` (2.11.4),
``clipping`` (2.12), ``lighting`` (2.14), ``shaders`` (2.15) and ``facing`` (3.5.1).
``vertex_stage`` joins those that see one vertex at a time.
"""
