from tacbot._cli import main

main()
