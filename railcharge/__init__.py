"""Plan charging and swapping stations for battery-electric freight rail."""
