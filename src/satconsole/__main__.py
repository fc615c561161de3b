from satconsole import main

raise SystemExit(main())
