format_version: 1
description: The report's constants, with the gaps fitted to its measured driver.
