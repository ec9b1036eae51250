"""Judging the feedback and selection passes in a program's apitrace trace.

The text of a dump becomes traced calls (``dump``), those become the model's calls or gaps
(``translation``), each GL context gets one stream (``recording``), and its passes are judged.
"""
