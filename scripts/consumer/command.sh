# The installed command, with the exit codes that a script relies on.
PATH="$PWD/node_modules/.bin:$PATH"
head -c 300000 /dev/urandom >value.bin
larder put command-cache value <value.bin
larder get command-cache value >copy.bin
cmp value.bin copy.bin
larder verify command-cache
larder trim command-cache --max-size 64k
status=0
larder get command-cache value || status=$?
test "$status" = 1
