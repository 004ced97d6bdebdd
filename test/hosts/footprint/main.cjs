require('./footprint.cjs')(process.argv[2]).then((result) => console.log(JSON.stringify(result)));
