"""Layouts. A module whose name starts with an underscore is shared by pages, and is not one."""
