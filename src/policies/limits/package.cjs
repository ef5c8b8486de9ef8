// `require` is the one way to load on demand that does not wait and that users' bundlers follow.
exports.loadIpaddr = () => require('ipaddr.js');
