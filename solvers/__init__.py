"""Ship models and planning methods. Plain Python, NumPy and Numba: no Django, no files, no drawing."""
