from pyomo_moo.ui.cli import main

if __name__ == "__main__":
    main(prog_name="pyomo-moo")
