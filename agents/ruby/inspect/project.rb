# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Tells the project's code from that of its libraries, and finds the modules of each without loading any.
    class Project
      # What Ruby gives as the source of its own code, and of evaluated text.
      NO_FILE = %r{\A(?:[<(]|-e\z)|(?:\A|/)ruby[\d.]*\z}.freeze
      THIRD_PARTY = %r{(?:\A|/)(?:vendor|node_modules|\.bundle|gems/[^/]+-\d[^/]*)/}.freeze
      TEST_CODE = %r{(?:\A|/)(?:tests?|specs?)/|_(?:test|spec)\.rb\z}.freeze
      # The state of these changes with every test, or with every file that is loaded.
      MACHINERY = %w[Arel Bootsnap Bundler Concurrent DidYouMean DRb Encoding Errno ErrorHighlight Gem Minitest Mocha
                     OptionParser Rake RbConfig RSpec RubyVM SimpleCov Thor Timecop Zeitwerk].freeze
      CACHES = %w[ActiveRecord::FixtureSet ActiveSupport::Dependencies ActiveSupport::DescendantsTracker].freeze

      attr_reader :root

      def initialize(session)
        @session = session
        @root = session.job[:root]
        @relative = {}
        @defining_files = {}.compare_by_identity
      end

      # The path from the root, for a file of the project only.
      def relative(file)
        @relative.fetch(file) do
          path = @session.relative(file) if file && !file.match?(NO_FILE)
          @relative[file] = (path unless path.nil? || path.start_with?('../') || path.match?(THIRD_PARTY))
        end
      end

      def test_code?(file)
        relative(file)&.match?(TEST_CODE)
      end

      def own?(mod)
        !relative(defining_file(mod)).nil?
      end

      def test_class?(mod)
        defined?(::Minitest::Runnable) && Builtin.on_module(:<=, mod, ::Minitest::Runnable)
      end

      # As [name, module], for the scope :project or :everything; any other scope is such a list itself.
      def modules(scope)
        return scope if scope.is_a?(Array)

        list_modules unless @features == $LOADED_FEATURES.size
        scope == :project ? @application : @everything
      end

      def find(name)
        name.split('::').inject(Object) do |parent, part|
          constant(parent, part).tap { |found| return nil unless Builtin.a?(Module, found) }
        end
      end

      def constant(mod, name)
        return ABSENT unless Builtin.on_module(:const_defined?, mod, name, false)
        return ABSENT if Builtin.on_module(:autoload?, mod, name, false)

        silently { Builtin.on_module(:const_get, mod, name, false) }
      end

      # The file that first defined a module.
      def defining_file(mod)
        @defining_files.fetch(mod) { @defining_files[mod] = constant_site(mod) || method_site(mod) }
      end

      private

      # Reading a deprecated constant warns, and some projects make warnings errors.
      def silently
        verbose = $VERBOSE
        $VERBOSE = nil
        yield
      ensure
        $VERBOSE = verbose
      end

      def list_modules
        @features = $LOADED_FEATURES.size
        own, others = named_modules.sort_by(&:first).partition { |_, mod| own?(mod) }
        @application = own.reject { |_, mod| test_class?(mod) }
        @everything = own + others.reject { |name, _| MACHINERY.include?(name[/\w+/]) || CACHES.include?(name) }
      end

      def named_modules
        ObjectSpace.each_object(Module).filter_map do |mod|
          name = Real.module_name(mod)
          [name, mod] if name&.match?(/\A(?!Mtbisect\b)[A-Z](?:\w|::(?=[A-Z]))*\z/) && Builtin.same?(find(name), mod)
        end
      end

      # For an autoloaded constant, Ruby before 3.2 gives `false` or the place of the call to `autoload`.
      def constant_site(mod)
        parent, _, name = Real.module_name(mod).to_s.rpartition('::')
        holder = find(parent)
        site = holder && Builtin.on_module(:const_source_location, holder, name, false)
        return '<built in>' if site&.empty?

        site.first if site&.first && !site.first.include?('/zeitwerk/')
      rescue NameError
        # The module is anonymous, or lies in one that is, so no constant leads to it.
        nil
      end

      def method_site(mod)
        files = [mod, Builtin.on_object(:singleton_class, mod)].flat_map do |holder|
          names = Builtin.on_module(:instance_methods, holder, false)
          names.filter_map { |name| Builtin.on_module(:instance_method, holder, name).source_location&.first }
        end
        conventional = "/#{Real.module_name(mod).to_s[/\w*\z/].gsub(/(?<=[a-z\d])(?=[A-Z])/, '_').downcase}.rb"
        files.find { |file| file.end_with?(conventional) } || $LOADED_FEATURES.find { _1.end_with?(conventional) }
      end
    end
  end
end
