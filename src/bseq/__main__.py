from bseq.cli import main

main()
