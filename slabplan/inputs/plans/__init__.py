"""The one way in for a plan: a planner's own table, or a workbook or JSON file that slabplan wrote."""
