import { itNamesRubyLeaks } from './ruby-names.js';

itNamesRubyLeaks();
