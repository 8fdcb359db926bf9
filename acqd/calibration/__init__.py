"""From areas to concentrations. Nothing here touches a database."""
