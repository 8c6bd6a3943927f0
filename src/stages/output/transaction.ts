export * from '../../base/host/files/transaction.js'; // MOVED
