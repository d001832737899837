# frozen_string_literal: true

module Mtbisect
  module Leaks
    class Environment < Facet
      KIND = 'env'
      ALL = ENV.method(:to_hash)
      SET = ENV.method(:[]=)

      def read(_process)
        ALL.call.then { |all| [all.keys, all.values] }
      end

      def each_child(_keys, _values); end

      def name(_node, key)
        Name.new("ENV['#{key}']")
      end

      def empty?(keys)
        keys.empty?
      end

      def write(_process, key, value)
        SET.call(key, value)
      end

      def remove(_process, key)
        SET.call(key, nil)
      end
    end

    # A global is nil as soon as a file that mentions it is parsed, so nil counts as absent.
    class Globals < Facet
      KIND = 'global'
      WATCHED = %r{\A\$(?:[[:alpha:]]\w*|_(?!rspec)\w+|[,;/\\])\z}.freeze
      # Ruby changes these by itself, and reading $FILENAME opens a file. Most are the aliases of English.rb.
      VOLATILE = %i[$ARGV $CHILD_STATUS $DEFAULT_INPUT $DEFAULT_OUTPUT $ERROR_INFO $ERROR_POSITION $FILENAME $IGNORECASE
                    $INPUT_LINE_NUMBER $KCODE $LAST_MATCH_INFO $LAST_PAREN_MATCH $LAST_READ_LINE $LOADED_FEATURES $MATCH
                    $NR $PID $POSTMATCH $PREMATCH $PROCESS_ID $SAFE].freeze

      def initialize(project)
        super
        @readers = {}
        @watched = {}
      end

      # A global is never removed, so the count tells whether there are new ones.
      def read(_process)
        all = global_variables
        without_nil(@watched[all.size] ||= all.grep(WATCHED) - VOLATILE) do |key|
          (@readers[key] ||= compile("-> { #{key} if defined?(#{key}) }")).call
        end
      end

      # RubyGems adds to the load path whenever it activates a gem.
      def distance(_node, key, _value)
        key == :$LOAD_PATH ? 1 : 0
      end

      def write(_process, key, value)
        compile("->(value) { #{key} = value }").call(value)
      end

      def remove(process, key)
        write(process, key, nil)
      end

      private

      # Ruby has no reflection for globals.
      def compile(code)
        instance_eval(code, __FILE__, __LINE__)
      end
    end

    # What Ruby keeps for the whole process, behind a reader and a writer.
    class Settings < Facet
      ACCESSORS = {
        'Dir.pwd' => [Real.method(:pwd), Real.method(:chdir)],
        'File.umask' => [File.method(:umask)] * 2,
        'Encoding.default_external' => [Encoding.method(:default_external), Encoding.method(:default_external=)],
        'Encoding.default_internal' => [Encoding.method(:default_internal), Encoding.method(:default_internal=)],
        'Random.seed' => ([Random.method(:seed), Random.method(:srand)] if Random.respond_to?(:seed))
      }.compact.freeze

      def read(_process)
        [ACCESSORS.keys, ACCESSORS.values.map { |reader, _| value_of(reader) }]
      end

      def each_child(_keys, _values); end

      def kind(_node, key)
        key == 'Dir.pwd' ? 'cwd' : 'global'
      end

      def same?(before, after)
        before == after
      end

      # Probes may run in copies of the project, so the root is no part of the text.
      def render(value)
        return super unless value.is_a?(String)

        super(value == project.root ? '.' : value.delete_prefix("#{project.root}/"))
      end

      def write(_process, key, value)
        Builtin.silently { ACCESSORS[key].last.call(value) }
      end

      private

      def value_of(reader)
        reader.call
      rescue Errno::ENOENT
        # A test has removed the working directory, which is a state like any other.
        nil
      end
    end
  end
end
