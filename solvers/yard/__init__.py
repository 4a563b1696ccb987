"""The yard: digging boxes out of their stacks, alone and together with a row of the ship."""
