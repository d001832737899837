# frozen_string_literal: true

module Mtbisect
  module Leaks
    # A global is nil as soon as a file that mentions it is parsed, so nil counts as absent.
    class Globals < Kind
      NAME = 'global'
      WATCHED = %r{\A\$(?:[[:alpha:]]\w*|_(?!rspec)\w+|[,;/\\])\z}.freeze
      # Ruby changes these by itself, and reading $FILENAME opens a file. Most are the aliases of English.rb.
      VOLATILE = %w[$ARGV $CHILD_STATUS $DEFAULT_INPUT $DEFAULT_OUTPUT $ERROR_INFO $ERROR_POSITION $FILENAME $IGNORECASE
                    $INPUT_LINE_NUMBER $KCODE $LAST_MATCH_INFO $LAST_PAREN_MATCH $LAST_READ_LINE $LOAD_PATH
                    $LOADED_FEATURES $MATCH $NR $PID $POSTMATCH $PREMATCH $PROCESS_ID $PROGRAM_NAME $SAFE].freeze

      def initialize(project)
        super
        @readers = {}
        @watched = {}
      end

      # A global is never removed, so the count tells whether there are new ones.
      def names(_scope)
        all = global_variables
        (@watched[all.size] ||= all.map(&:to_s).grep(WATCHED) - VOLATILE).each { |name| yield '', name }
      end

      def label(_owner, name)
        name
      end

      def read(_owner, name)
        value = (@readers[name] ||= compile(name, "-> { #{name} if defined?(#{name}) }")).call
        Builtin.same?(value, nil) ? ABSENT : value
      end

      def write(_owner, name, value)
        compile(name, "->(value) { #{name} = value }").call(value)
      end

      def remove(owner, name)
        write(owner, name, nil)
      end

      private

      # Ruby has no reflection for globals.
      def compile(name, code)
        raise ArgumentError, "#{name} is not a global variable" unless name.match?(WATCHED)

        instance_eval(code, __FILE__, __LINE__)
      end
    end
  end
end
