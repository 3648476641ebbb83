"""Why a routing problem has no plan, in the user's words. Each cause is a proof."""
