from slabplan.cli.main import main

main()
