throw new Error('app fault at load');
