# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Tells the project's code from that of its libraries, and finds the modules of each without loading any.
    class Project
      # What Ruby gives as the source of its own code, and of evaluated text.
      NO_FILE = %r{\A(?:[<(]|-e\z)|(?:\A|/)ruby[\d.]*\z}.freeze
      THIRD_PARTY = %r{(?:\A|/)(?:vendor|node_modules|\.bundle|gems/[^/]+-\d[^/]*)/}.freeze
      TEST_CODE = %r{(?:\A|/)(?:tests?|specs?)/|_(?:test|spec)\.rb\z}.freeze
      # The runners, what loads code, and the agent. Their state changes with every test, or with every file.
      MACHINERY = /\A(?:Bootsnap|Bundler|DidYouMean|ErrorHighlight|Gem|Minitest|Mtbisect|Rake|RSpec|RubyVM|SimpleCov|
                        Zeitwerk)(?:::|\z)/x.freeze
      MACHINERY_FILE = %r{/(?:bootsnap|bundler|minitest|rake|rspec|rubygems|simplecov|zeitwerk)(?:/|\.rb\z|\z)}.freeze
      LIBRARY = %r{.*/gems/([^/]+?)-\d[^/]*/|/(?:vendor_ruby|ruby/\d[^/]*)/([^/.]+)}.freeze

      # `bounds` has the words for each bound that has kept a part of the project from being seen.
      attr_reader :root, :bounds

      def initialize(session)
        @session = session
        @root = session.job[:root]
        @bounds = []
        @relative = {}
        @sources = {}
        @machinery_files = {}
        @test_files = (session.job[:files] || []).to_h { |file| [file, true] }
        @defining_files = {}.compare_by_identity
      end

      def hit(bound, unit)
        @bounds |= ["#{bound.to_s.gsub(/\B(?=(\d{3})+\z)/, ',')} #{unit}"]
      end

      # The path from the root, for a file of the project only.
      def relative(file)
        @relative.fetch(file) do
          path = @session.relative(file) if file && !file.match?(NO_FILE) && !agent_file?(file)
          @relative[file] = (path unless path.nil? || path.start_with?('../') || path.match?(THIRD_PARTY))
        end
      end

      def test_code?(file)
        relative(file)&.match?(TEST_CODE)
      end

      def test_file?(file)
        @test_files.key?(file)
      end

      def agent_file?(file)
        file&.start_with?(ProblemLog::AGENT_FOLDER)
      end

      def machinery_file?(file)
        @machinery_files.fetch(file) do
          @machinery_files[file] = agent_file?(file) || (!relative(file) && file&.match?(MACHINERY_FILE))
        end
      end

      # The path of a project's file, or the name of the library that a file belongs to.
      def home_of(file)
        relative(file) || file.match(LIBRARY)&.captures&.compact&.first || file[%r{[^/]*\z}]
      end

      def source(file)
        @sources[file] ||=
          Leaks.attempt('reading a source file') { Json.utf8(Real.binread(@session.absolute(file))) } || ''
      end

      def machinery?(mod)
        Real.module_name(mod)&.match?(MACHINERY)
      end

      def library_object?(value)
        file = defining_file(Builtin.on_object(:class, value))
        file && !file.match?(NO_FILE) && !relative(file)
      end

      # Whether an instance variable of one of the project's modules is the project's doing.
      def declares?(mod, variable)
        return true unless Builtin.a?(Class, mod) && own?(mod)

        parent = Builtin.call(Class, :superclass, mod)
        return true if Builtin.same?(parent, Object) || source(defining_file(mod)).include?(variable.to_s.delete('@'))

        own?(parent) && declares?(parent, variable)
      end

      # Ruby does not list them, so those of the project are looked for in its source.
      def private_constants(mod)
        return [] unless own?(mod) && source(defining_file(mod)).include?('private_constant')

        names = source(defining_file(mod)).scan(/(?<=:)[A-Z]\w*/).uniq.map(&:to_sym)
        names.select { |name| Builtin.on_module(:const_defined?, mod, name, false) }
      end

      def own?(mod)
        !relative(defining_file(mod)).nil?
      end

      def test_class?(value)
        base = find('Minitest::Runnable') if Builtin.a?(Class, value)
        base && Builtin.on_module(:<=, value, base)
      end

      # As [name, module].
      def modules
        @modules = nil unless @features == $LOADED_FEATURES.size
        @features = $LOADED_FEATURES.size
        @modules ||= named_modules.sort_by(&:first)
      end

      def find(name)
        name.split('::').inject(Object) do |parent, part|
          Builtin.silently { constant(parent, part) }.tap { |found| return nil unless Builtin.a?(Module, found) }
        end
      end

      def constant(mod, name)
        return ABSENT unless Builtin.on_module(:const_defined?, mod, name, false)
        return ABSENT if Builtin.on_module(:autoload?, mod, name, false)

        Builtin.on_module(:const_get, mod, name, false)
      end

      # The file that first defined a module.
      def defining_file(mod)
        @defining_files.fetch(mod) { @defining_files[mod] = constant_site(mod) || method_site(mod) }
      end

      private

      def named_modules
        ObjectSpace.each_object(Module).filter_map do |mod|
          name = Real.module_name(mod)
          next if !name&.match?(/\A[A-Z](?:\w|::(?=[A-Z]))*\z/) || name.match?(MACHINERY)

          [name, mod] if Builtin.same?(find(name), mod)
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
        return unless Real.module_name(mod)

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
