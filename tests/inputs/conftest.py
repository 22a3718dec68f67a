from small_plant import case_file  # noqa: F401
